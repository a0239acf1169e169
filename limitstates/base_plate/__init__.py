"""The exposed column base plate of Song (2021), in kip, inch and ksi."""
