<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.needletail</groupId>
    <artifactId>needletail</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>diskfile</artifactId>
  <description>What a device holds of objects, behind one interface.</description>

  <dependencies>
    <dependency>
      <groupId>org.needletail</groupId>
      <artifactId>erasure</artifactId>
    </dependency>
    <dependency>
      <groupId>org.needletail</groupId>
      <artifactId>node</artifactId>
    </dependency>
    <dependency>
      <groupId>org.rocksdb</groupId>
      <artifactId>rocksdbjni</artifactId>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.needletail</groupId>
      <artifactId>leak-check</artifactId>
    </dependency>
  </dependencies>
</project>
