<?xml version="1.0" encoding="UTF-8"?>
<!-- Builds both Spring apps in one run of Maven. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>interop</groupId>
  <artifactId>peers</artifactId>
  <version>1.0.0</version>
  <packaging>pom</packaging>

  <modules>
    <module>../../examples/spring</module>
    <module>peers/spring</module>
  </modules>
</project>
