"""Setting and grading homework with nbgrader: `mcteach assign` and `mcteach grade`."""


class HomeworkError(Exception):
    """Something the instructor can put right. The message says how."""
