package org.needletail.cli;

import picocli.CommandLine.Command;

@Command(name = "lifepoint", hidden = true)
final class LifepointCommand {}
