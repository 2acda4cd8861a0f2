"""The course round the lessons: exercises, questions, the learner's record and the command."""
