<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.needletail</groupId>
    <artifactId>needletail</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>benchmarks</artifactId>
  <description>JMH benchmarks and load comparisons.</description>

  <properties>
    <jmh.version>1.37</jmh.version>
    <!-- JMH's own arguments, for the "jmh" profile. -->
    <jmh.args/>
    <!-- A bare name is looked up in the toolchain, which is chosen only when Maven runs on another Java. -->
    <jmh.java>java</jmh.java>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.needletail</groupId>
      <artifactId>erasure</artifactId>
    </dependency>
    <dependency>
      <groupId>org.needletail</groupId>
      <artifactId>ring</artifactId>
    </dependency>
    <dependency>
      <groupId>org.openjdk.jmh</groupId>
      <artifactId>jmh-core</artifactId>
      <version>${jmh.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <annotationProcessorPaths>
            <path>
              <groupId>org.openjdk.jmh</groupId>
              <artifactId>jmh-generator-annprocess</artifactId>
              <version>${jmh.version}</version>
            </path>
          </annotationProcessorPaths>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>maven-on-jdk-25</id>
      <activation>
        <jdk>25</jdk>
      </activation>
      <properties>
        <jmh.java>${java.home}/bin/java</jmh.java>
      </properties>
    </profile>

    <!-- Runs the benchmarks once they are compiled. -->
    <profile>
      <id>jmh</id>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <version>3.6.4</version>
            <executions>
              <execution>
                <phase>compile</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <executable>${jmh.java}</executable>
                  <commandlineArgs>
                    --add-modules=jdk.incubator.vector --enable-native-access=ALL-UNNAMED -XX:PerMethodTrapLimit=100000
                    --sun-misc-unsafe-memory-access=allow -classpath %classpath org.openjdk.jmh.Main ${jmh.args}
                  </commandlineArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
