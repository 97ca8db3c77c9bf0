"""The companion analyses, each in a folder of its own. The monitor needs none of them."""
