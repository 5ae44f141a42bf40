"""The driver of scripts/bench. Each module in rows/ adds its rows with `report.row`."""
