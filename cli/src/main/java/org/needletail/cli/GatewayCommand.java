package org.needletail.cli;

@Command(name = "gateway", hidden = true)
final class GatewayCommand {}
