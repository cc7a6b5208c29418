"""Is a reference table coherent? (Article, section 3.)"""
