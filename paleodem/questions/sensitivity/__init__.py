"""Which estimates move when the prior or the weight of the reference does?"""
