package org.needletail.ring;

/**
 * One disk, and the server through which it is reached.
 *
 * @param name the disk's folder under the server's {@code devices} folder
 * @param weight its capacity, relative to the other devices
 * @param meta the operator's note
 */
public record Device(
        int id,
        int region,
        int zone,
        String ip,
        int port,
        String replicationIp,
        int replicationPort,
        String name,
        double weight,
        String meta) {}
