package org.needletail.cli;

@Command(name = "lifepoint", hidden = true)
final class LifepointCommand {}
