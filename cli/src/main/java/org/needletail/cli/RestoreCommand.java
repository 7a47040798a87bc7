package org.needletail.cli;

@Command(name = "restore", hidden = true)
final class RestoreCommand {}
