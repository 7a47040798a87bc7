package org.needletail.gateway.workers;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import org.needletail.common.conf.ConfigException;
import org.needletail.node.daemon.Daemon;
import org.needletail.node.daemon.Scheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a driver's workers running, and changes to new ones when its code, config or secrets change. */
public final class Supervisor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Supervisor.class);
    private static final Duration INTERVAL = Duration.ofMillis(500);

    private final DriverConf conf;
    private final Scheduler scheduler = new Scheduler(InstantSource.system());
    private volatile WorkerGeneration current;
    private volatile boolean closed;
    private String stamp;
    private String lastComplaint = "";

    /** Throws {@link ConfigException} if the driver does not start. */
    public Supervisor(DriverConf conf) throws InterruptedException {
        this.conf = conf;
        stamp = conf.stamp();
        current = WorkerGeneration.start(conf);
        scheduler.start(new Daemon("gateway-supervisor", INTERVAL, this::tend));
    }

    /** The present workers, which stay until the caller closes this, so that one request sees one driver. */
    public WorkerGeneration workers() throws WorkerException {
        while (!closed) {
            WorkerGeneration shift = current;
            if (shift.hold()) {
                return shift;
            }
        }
        throw WorkerException.busy("the gateway is stopping");
    }

    private void tend() throws InterruptedException {
        try {
            String now = conf.stamp();
            if (!now.equals(stamp)) {
                stamp = now;
                WorkerGeneration old = current;
                current = WorkerGeneration.start(conf);
                old.close();
                LOG.info("The driver has changed, and its workers are restarted");
            }
            current.tend();
            lastComplaint = "";
        } catch (ConfigException e) {
            LOG.error("The driver has changed, but the old workers stay: {}", e.getMessage());
        } catch (IOException e) {
            if (!lastComplaint.equals(e.toString())) {
                LOG.error("A worker cannot be replaced: {}", e.getMessage());
            }
            lastComplaint = e.toString();
        }
    }

    @Override
    public void close() {
        closed = true;
        scheduler.close();
        current.close();
    }
}
