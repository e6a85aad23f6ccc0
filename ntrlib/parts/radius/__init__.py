"""Radius rules: how far is the model trusted next?"""

from ntrlib._moved import forward

forward(__name__)
