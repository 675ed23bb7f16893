"""The Words page: translation by transport."""
