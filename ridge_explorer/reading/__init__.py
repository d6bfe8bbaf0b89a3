"""From the bytes of users' files to arrays with units. There is no physics here.

A file is read as its own program shows it. Where it does not settle something, the reader raises
a `Question` that names the argument which does. Each reader lists those arguments as `OPTIONS`,
from which the command line makes its flags and the app its form, and says in `notes` what it made
of the file.
"""
