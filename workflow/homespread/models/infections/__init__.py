"""The likelihood of hidden times of infection (Cauchemez et al. 2004; Hart et al. 2022)."""
