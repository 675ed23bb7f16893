"""The class benchmark's clients must keep up with the protocol that they imitate."""

import math

from benchmarks.classroom import Student


def test_a_simulated_student_finds_the_player_and_its_run(server):
    student = Student(server.url)
    student.attend("playground", [{"eps": 0.05}], [0.2], math.inf)
    assert not student.errors and len(student.runs) == 1
