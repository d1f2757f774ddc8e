"""What a run leaves behind: its folder, tables, plots and report."""
