"""Do several sites, or the groups of one, differ in their ages at death?"""
