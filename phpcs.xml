<?xml version="1.0"?>
<ruleset name="wp-purge-sidecar">
    <file>.</file>
    <exclude-pattern type="relative">^(node_modules|dist|data)/*</exclude-pattern>
    <arg name="extensions" value="php"/>
    <arg name="basepath" value="."/>
    <config name="php_version" value="70400"/>

    <rule ref="PSR12"/>

    <!-- It has one state for all of PHP, and the plugin runs in the middle of other code's loops. -->
    <rule ref="Generic.PHP.ForbiddenFunctions">
        <include-pattern>/wordpress-plugin/*</include-pattern>
        <properties>
            <property name="forbiddenFunctions" type="array">
                <element key="strtok" value="null"/>
            </property>
        </properties>
    </rule>

    <!-- WordPress runs these files for their effects. -->
    <rule ref="PSR1.Files.SideEffects">
        <exclude-pattern>/(test|bench|scripts|deploy)/*</exclude-pattern>
    </rule>
</ruleset>
