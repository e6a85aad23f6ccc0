"""Radius rules: how far is the model trusted next?"""
