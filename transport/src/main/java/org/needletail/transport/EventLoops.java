package org.needletail.transport;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.needletail.common.threads.CarrierThreads;

/**
 * The loops that read a process's sockets. They are virtual threads, like the requests that they wake, so that a busy
 * process passes from one to the other without the kernel.
 */
public final class EventLoops implements AutoCloseable {
    private final EventLoopGroup group =
            new MultiThreadIoEventLoopGroup(
                    CarrierThreads.forLoops(),
                    Thread.ofVirtual().name("sockets-", 0).factory(),
                    NioIoHandler.newFactory()) {
                @Override
                protected IoEventLoop newChild(Executor executor, IoHandlerFactory handlers, Object... arguments) {
                    return new SingleThreadIoEventLoop(this, executor, handlers) {
                        @Override
                        protected int runIo() {
                            // Those whom the last round woke go first, and what they send is there for the next.
                            CarrierThreads.takeTurns();
                            return super.runIo();
                        }
                    };
                }
            };

    EventLoopGroup group() {
        return group;
    }

    @Override
    public void close() {
        group.shutdownGracefully(0, 5, TimeUnit.SECONDS).syncUninterruptibly();
    }
}
