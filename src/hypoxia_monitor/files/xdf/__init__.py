"""XDF, the file format of the Lab Streaming Layer: anyone's files, and our session recordings."""
