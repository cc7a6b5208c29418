"""The numerical solvers that the older methods share.

Most solve many problems at once, along the first axis of their arrays. In the handbook's notation,
m counts the site by stage and pi is its frequencies; n counts the reference by (stage, class) and f
is its frequencies within each class; p is the share of deaths in each age class.
"""
