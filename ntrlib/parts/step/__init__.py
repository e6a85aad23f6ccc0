"""Steps: where does the model send us, inside the radius?"""
