<?php

// WordPress's rewrite rules, for PHP's built-in server.
$testRoot = $_SERVER['DOCUMENT_ROOT'];
$testPath = rawurldecode(explode('?', $_SERVER['REQUEST_URI'])[0]);
if (is_file($testRoot . $testPath) || is_file("$testRoot$testPath/index.php") && $testPath !== '/') {
    return false;
}

// A network's sites share the files of the main one.
$testScript = preg_replace('#^/[^/]+(/(wp-admin/.*|[^/]+\.php))$#', '$1', $testPath);
$testScript = preg_replace('#/wp-admin/$#', '$0index.php', $testScript);
if (substr($testScript, -4) !== '.php' || strpos($testScript, '..') !== false || !is_file($testRoot . $testScript)) {
    $testScript = '/index.php';
}
$_SERVER['SCRIPT_NAME'] = $_SERVER['PHP_SELF'] = $testScript;
$_SERVER['SCRIPT_FILENAME'] = $testRoot . $testScript;
unset($_SERVER['PATH_INFO']);
chdir(dirname($_SERVER['SCRIPT_FILENAME']));
require $_SERVER['SCRIPT_FILENAME'];
