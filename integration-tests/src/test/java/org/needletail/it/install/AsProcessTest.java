package org.needletail.it.install;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;

@Tag("full")
class AsProcessTest extends ClusterScenarios {
    private final int port = Ports.freeRange();
    private Path dir;
    private DevProcess dev;

    @BeforeAll
    void start(@TempDir Path folder) throws IOException {
        dir = folder;
        dev = new DevProcess(dir, port, Map.of("NEEDLETAIL_KEY", KEY));
    }

    @AfterAll
    void stop() throws IOException {
        dev.close();
    }

    @Override
    int port() {
        return port;
    }

    @Override
    String shell(String commands) {
        return Programs.run(Map.of(), dir, "sh", "-ec", commands);
    }

    @Override
    void killAndStartAgain() throws IOException {
        stop();
        start(dir);
    }
}
