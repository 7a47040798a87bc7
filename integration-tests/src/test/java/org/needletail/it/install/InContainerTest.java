package org.needletail.it.install;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Client;
import org.testcontainers.containers.Container;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.ImageFromDockerfile;

@EnabledIfEnvironmentVariable(
        named = "DOCKER_HOST",
        matches = ".+",
        disabledReason = "no Docker engine is named; set DOCKER_HOST, for example to unix:///var/run/docker.sock")
class InContainerTest extends ClusterScenarios {
    private static final int PORT = 8080;
    private static final Duration START_UP = Duration.ofMinutes(2);

    private GenericContainer<?> container;

    @BeforeAll
    void start() {
        Path tarball = Packages.tarball();
        container = new GenericContainer<>(new ImageFromDockerfile()
                .withFileFromPath("Dockerfile", Programs.PROJECT.resolve("packaging/Dockerfile"))
                .withFileFromPath("target/" + tarball.getFileName(), tarball));
        container
                .withCommand("dev", "--listen", "0.0.0.0")
                .withEnv("NEEDLETAIL_KEY", KEY)
                .withExposedPorts(PORT)
                .waitingFor(Wait.forLogMessage("export ST_AUTH=.*\\n", 1).withStartupTimeout(START_UP))
                .start();
    }

    @AfterAll
    void stop() {
        if (container != null) {
            container.stop();
        }
    }

    /** Asked anew each time, since a restart maps another port. */
    @Override
    int port() {
        return Integer.parseInt(container
                .getCurrentContainerInfo()
                .getNetworkSettings()
                .getPorts()
                .getBindings()
                .get(com.github.dockerjava.api.model.ExposedPort.tcp(PORT))[0]
                .getHostPortSpec());
    }

    @Override
    String shell(String commands) throws IOException, InterruptedException {
        Container.ExecResult result = container.execInContainer("sh", "-ec", "cd dev-cluster; " + commands);
        assertThat(result.getExitCode()).as(result.getStderr()).isZero();
        return result.getStdout();
    }

    @Override
    void killAndStartAgain() {
        container
                .getDockerClient()
                .restartContainerCmd(container.getContainerId())
                .withTimeout(0)
                .withSignal("KILL")
                .exec();
        await().atMost(START_UP).ignoreExceptions().untilAsserted(() -> {
            try (var client = new Client(port())) {
                client.get("/healthcheck").expect(200);
            }
        });
    }
}
