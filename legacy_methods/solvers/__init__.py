"""Numerical work shared by the methods. The first axis of an array counts problems."""
