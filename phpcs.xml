<?xml version="1.0"?>
<ruleset name="wp-purge-sidecar">
    <file>.</file>
    <exclude-pattern type="relative">^(node_modules|dist|data)/*</exclude-pattern>
    <arg name="extensions" value="php"/>
    <arg name="basepath" value="."/>
    <config name="php_version" value="70400"/>

    <rule ref="PSR12"/>

    <!-- WordPress runs these files for their effects. -->
    <rule ref="PSR1.Files.SideEffects">
        <exclude-pattern>/(test|bench|scripts|deploy)/*</exclude-pattern>
    </rule>
</ruleset>
