"""Files as people save them: archives, encodings, tables, numbers and dates. No aviation here."""
