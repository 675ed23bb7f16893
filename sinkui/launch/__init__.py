"""Starting the app: the command, and what the server adds to Streamlit's."""
