"""Steps: where does the model send us, inside the radius?"""

from ntrlib._moved import forward

forward(__name__)
