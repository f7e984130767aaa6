"""Proxies for MSY reference points."""

#: Fmsy over M for teleosts: Zhou, Yin, Thorson, Smith and Fuller (2012), CJFAS 69: 1292-1301.
FMSY_OVER_M = 0.87

#: The spawning potential ratio under which a stock counts as overfished: Hordyk et al. (2015), ICES JMS 72: 217-231.
TARGET_SPR = 0.4
