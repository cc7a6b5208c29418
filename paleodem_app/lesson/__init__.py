"""The lesson: chapter 12 of the handbook retold, with every number computed as it is built.

A step is a function from a `Cemetery` to a `Step`, and `steps.py` lists them. A step runs on any
data, so each of its sentences must be true of any data, or stand under an `if` that makes it so.
"""
