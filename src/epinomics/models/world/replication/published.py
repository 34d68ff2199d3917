"""Figures as printed in the papers. Nothing is computed from them."""

# Caliendo and Parro (2015), percent. Table 2 and Table 11, by measure and country.
NAFTA = {
    "welfare": ("Table 2", {"MEX": "1.31", "CAN": "-0.06", "USA": "0.08"}),
    "terms_of_trade": ("Table 2", {"MEX": "-0.41", "CAN": "-0.11", "USA": "0.04"}),
    "volume_of_trade": ("Table 2", {"MEX": "1.72", "CAN": "0.04", "USA": "0.04"}),
    "real_wage": ("Table 2", {"MEX": "1.72", "CAN": "0.32", "USA": "0.11"}),
    "imports": ("Table 11", {"MEX": "118.28", "CAN": "11.11", "USA": "40.52"}),
}

# Hsu, Lin and Yang (2023), Table 2, by the case's name in `world-paper`: our id, then the welfare
# loss, the income loss, and trade's buffer to the welfare loss and to deaths, all in percent.
TABLE_2 = {
    "Benchmark": ("", "2.34", "2.73", "11.6", "11.7"),
    "No capital": ("no_capital.", "4.55", "4.58", "1.5", "9.4"),
    "No capital or inputs": ("no_capital_no_io.", "4.22", "4.44", "1.16", "9.31"),
    "Income support": ("income_support.", "2.29", "2.67", "13.4", "12.2"),
    "No reinfection": ("no_reinfection.", "2.30", "2.69", "12.1", "11.4"),
    "Fatality rate 1%": ("mortality_1pct.", "2.31", "2.71", "11.9", "12.0"),
    "Fatality rate 3%": ("mortality_3pct.", "2.38", "2.76", "11.2", "11.3"),
    "R0 down 10%": ("r0_down_10pct.", "2.26", "2.66", "12.4", "4.8"),
    "R0 up 10%": ("r0_up_10pct.", "2.63", "2.99", "9.8", "10.5"),
}

# Hsu, Lin and Yang (2023), Table 1, by comparison: our id, the mean target and the weighted mean.
TABLE_1 = {
    "benchmark": ("", "0.699", "0.777"),
    "no capital": ("no_capital.", "0.853", "0.857"),
    "no capital or inputs": ("no_capital_no_io.", "0.874", "0.873"),
}

# Hsu, Lin and Yang (2023), section 4.2.2: all but China, and all but India, Japan and Turkey.
TOO_LAX, STRICTER_WITH_TRADE = "40", "38"

# Hsu, Lin and Yang (2023), section 3.3, of Figure 2.
TRADE_NRMSD = "0.17"

# Hsu, Lin and Yang (2023), sections 3.2 and 4.1.
TEXT = {
    "fit.r_squared": "0.87",
    "fit.nrmsd": "0.25",
    "welfare_loss_simple": "1.63",
    "income_loss_simple": "2.37",
    "autarky.welfare_loss": "2.64",
    "autarky.income_loss": "2.95",
    "autarky.countries_with_more_welfare_loss": "34",
    "autarky.countries_with_more_income_loss": "19",
}
