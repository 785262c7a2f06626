"""The files that go to a client, from the result of a site or a survey."""
