package org.needletail.cli;

@Command(name = "check", hidden = true)
final class CheckCommand {}
