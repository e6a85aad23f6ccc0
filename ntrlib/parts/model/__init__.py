"""Models: what does f look like nearby?"""
