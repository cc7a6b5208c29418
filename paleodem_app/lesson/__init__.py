"""The lesson: chapter 12 of the handbook retold, with every number computed as it is built."""
