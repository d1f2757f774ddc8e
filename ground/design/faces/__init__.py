"""What a sail gains with each of its faces lit, once its slews are counted."""
