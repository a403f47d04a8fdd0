"""The sweep of lives: `varied` draws them, `truth` knows their answers, and `sweep` compares."""
