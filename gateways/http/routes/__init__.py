"""The API, a module for each subject. Handlers are async so that they run on the venue's own thread."""
