"""What share of the deaths fell in each age class?"""
