<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.needletail</groupId>
    <artifactId>needletail</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>erasure</artifactId>
  <description>Erasure codes in liberasurecode's fragment format. Usable alone.</description>

  <dependencies>
    <dependency>
      <groupId>com.github.ben-manes.caffeine</groupId>
      <artifactId>caffeine</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <!-- A JVM has one vector width, so the kernels are tested again in a JVM for each. -->
        <executions>
          <execution>
            <id>kernels-128</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/KernelTests.java</include>
              </includes>
              <reportNameSuffix>128</reportNameSuffix>
              <systemPropertyVariables>
                <needletail.vector.bits>128</needletail.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <execution>
            <id>kernels-256</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/KernelTests.java</include>
              </includes>
              <reportNameSuffix>256</reportNameSuffix>
              <systemPropertyVariables>
                <needletail.vector.bits>256</needletail.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
          <execution>
            <id>kernels-512</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/KernelTests.java</include>
              </includes>
              <reportNameSuffix>512</reportNameSuffix>
              <systemPropertyVariables>
                <needletail.vector.bits>512</needletail.vector.bits>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
