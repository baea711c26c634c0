<!-- Bends and worn lines, with no sign, junction or obstacle: a course for a vehicle that only follows its lane. -->
<template>
  <sequence>
    <line length="0.6" isStart="true"/>
    <shuffle>
      <select>
        <case w="1"><leftArc radius="0.6" angle="90"/></case>
        <case w="1"><leftArc radius="1" angle="70" middleLine="solid"/></case>
        <case w="1"><leftArc radius="0.8" angle="130" rightLine="missing"/></case>
      </select>
      <select>
        <case w="1"><rightArc radius="0.7" angle="90" middleLine="solid"/></case>
        <case w="1"><rightArc radius="1.2" angle="60"/></case>
        <case w="1"><rightArc radius="0.9" angle="120"/></case>
      </select>
      <select>
        <case w="1"><leftArc radius="1.2" angle="50" middleLine="missing"/></case>
        <case w="1"><rightArc radius="1.2" angle="50" rightLine="missing" middleLine="solid"/></case>
        <case w="1"><line length="1" middleLine="missing"/></case>
      </select>
      <select>
        <case w="1"><cubicBezier p1x="0.7" p1y="0" p2x="1" p2y="0.6" p3x="1.7" p3y="0.6"/></case>
        <case w="1"><cubicBezier p1x="0.7" p1y="0" p2x="1" p2y="-0.6" p3x="1.7" p3y="-0.6" rightLine="dashed"/></case>
      </select>
      <line length="0.8" rightLine="missing"/>
      <sequence>
        <line length="0.4"/>
        <select>
          <case w="1"><zebraCrossing length="0.4"/></case>
          <case w="1"><line length="0.3" leftLine="missing" middleLine="missing" rightLine="missing"/></case>
          <case w="1"><parkingLot length="0.6"/></case>
        </select>
        <line length="0.4"/>
      </sequence>
    </shuffle>
    <line length="0.6"/>
  </sequence>
</template>
