"""What each system is called."""

SYSTEM_TITLES = {
    "cobb_douglas": "Cobb-Douglas",
    "ces": "Nested CES",
    "efficiency": "Efficiency equation",
    "expenditure": "Expenditure system",
    "leontief": "Generalized Leontief",
    "": "Accounts",
}
