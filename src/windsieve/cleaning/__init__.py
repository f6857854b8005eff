"""The method: frames and arrays in, frames and arrays out. It knows no workspace."""
