<!-- Every rule here has a sign, so a vehicle that reads no markings can keep them all. -->
<template>
  <sequence>
    <line length="1.5" isStart="true"/>
    <shuffle>

      <sequence>
        <select>
          <case w="1"><trafficSign type="20_zone_beginn"/><line length="0.8"/></case>
          <case w="1"><trafficSign type="stvo-274.1"/><rightArc radius="1.4" angle="30"/></case>
        </select>
        <line length="0.4"/>
        <trafficSign type="stvo-350-10"/>
        <line length="0.4"/>
        <zebraCrossing length="0.4"/>
        <line length="0.6"/>
        <trafficSign type="stvo-274.2"/>
        <line length="0.6"/>
      </sequence>

      <sequence>
        <trafficSign type="stvo-276"/>
        <select>
          <case w="1"><trafficSign type="stvo-625-10"/><leftArc radius="1.2" angle="60" middleLine="solid"/></case>
          <case w="1"><trafficSign type="stvo-625-20"/><rightArc radius="1.2" angle="60" middleLine="solid"/></case>
        </select>
        <line length="0.4"/>
        <trafficSign type="stvo-280"/>
        <line length="0.6"/>
      </sequence>

      <sequence>
        <line length="0.6"/>
        <select>
          <case w="1"><intersection rule="stop" turn="left"/></case>
          <case w="1"><intersection rule="stop" turn="right"/></case>
          <case w="1"><intersection rule="stop" turn="straight"/></case>
        </select>
        <line length="0.6"/>
      </sequence>

      <sequence>
        <line length="0.6"/>
        <select>
          <case w="1"><intersection rule="yield" turn="left"/></case>
          <case w="1"><intersection rule="yield" turn="right"/></case>
          <case w="1"><intersection rule="yield" turn="straight"/></case>
          <case w="1"><intersection rule="priority-yield" turn="left"/></case>
        </select>
        <line length="0.6"/>
      </sequence>

    </shuffle>
    <line length="0.5"/>
  </sequence>
</template>
