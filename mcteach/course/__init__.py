"""Running the course: the command line, the student's work folder and the notebook build."""
