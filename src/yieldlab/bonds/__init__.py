"""Coupon bonds: their cash flows, files of their quotes, and their prices under a fitted model."""
