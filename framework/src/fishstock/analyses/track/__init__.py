"""Score the methods and the verdict on stocks whose status is known."""
