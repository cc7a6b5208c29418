"""How old was each skeleton?"""
