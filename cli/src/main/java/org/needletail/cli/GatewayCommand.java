package org.needletail.cli;

import picocli.CommandLine.Command;

@Command(name = "gateway", hidden = true)
final class GatewayCommand {}
