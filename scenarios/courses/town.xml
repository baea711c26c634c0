<!-- Every element of the language. Each course has all the districts below, in its own order and with its own bends. -->
<template>
  <sequence>
    <line length="1.2" isStart="true"/>
    <shuffle>

      <!-- a speed zone with a crossing -->
      <sequence>
        <trafficSign type="stvo-274.1"/>
        <line length="0.8"/>
        <optional p="0.5"><rightArc radius="1.4" angle="30"/></optional>
        <trafficSign type="stvo-350-10"/>
        <line length="0.4"/>
        <zebraCrossing length="0.4"/>
        <line length="0.8"/>
        <trafficSign type="stvo-274.2"/>
        <line length="0.5"/>
      </sequence>

      <!-- a narrows, where oncoming traffic goes first -->
      <sequence>
        <line length="1.2"/>
        <trafficSign type="stvo-208"/>
        <line length="1.2"/>
        <select>
          <case w="2"><blockedArea length="1.2" width="0.2"/></case>
          <case w="1"><blockedArea length="0.8" width="0.3"/></case>
        </select>
        <line length="1.2"/>
      </sequence>

      <!-- obstacles in either lane -->
      <sequence>
        <line length="1"/>
        <repeat min="1" max="3">
          <select>
            <case w="2"><staticObstacle width="0.3" length="0.2" position="-0.5" anchor="center"/></case>
            <case w="1"><staticObstacle width="0.4" length="0.3" position="-1" anchor="right"/></case>
            <case w="1"><staticObstacle width="0.2" length="0.5" position="-1" anchor="right"/></case>
            <case w="1"><staticObstacle width="0.3" length="0.2" position="1" anchor="left"/></case>
          </select>
          <select>
            <case w="2"><line length="1.1"/></case>
            <case w="1"><leftArc radius="2" angle="35"/></case>
            <case w="1"><rightArc radius="2" angle="35"/></case>
          </select>
        </repeat>
      </sequence>

      <!-- parked cars -->
      <sequence>
        <line length="0.3"/>
        <repeat n="2">
          <parkingObstacle width="0.25" length="0.35"/>
          <parkingLot length="0.6"/>
        </repeat>
        <optional p="0.5"><parkingObstacle width="0.15" length="0.2"/></optional>
        <line length="0.3"/>
      </sequence>

      <!-- a sharp bend with no overtaking -->
      <sequence>
        <trafficSign type="stvo-276"/>
        <line length="0.6" middleLine="solid"/>
        <select>
          <case w="1">
            <trafficSign type="stvo-625-11"/>
            <repeat min="2" max="3">
              <leftArc radius="1.2" angle="30" middleLine="solid"/>
              <trafficSign type="stvo-625-10"/>
            </repeat>
          </case>
          <case w="1">
            <trafficSign type="stvo-625-21"/>
            <repeat min="2" max="3">
              <rightArc radius="1.2" angle="30" middleLine="solid"/>
              <trafficSign type="stvo-625-20"/>
            </repeat>
          </case>
        </select>
        <line length="0.6" middleLine="solid"/>
        <trafficSign type="stvo-280"/>
        <line length="0.4"/>
      </sequence>

      <!-- a country road with worn lines -->
      <sequence>
        <trafficSign type="stvo-306"/>
        <quadBezier p1x="1" p1y="0.4" p2x="2.2" p2y="0" leftLine="dashed"/>
        <line length="0.4" rightLine="missing"/>
        <cubicBezier p1x="1" p1y="0" p2x="1.5" p2y="0.9" p3x="2.6" p3y="1"/>
      </sequence>

      <!-- a junction at which we stop -->
      <sequence>
        <line length="0.6"/>
        <select>
          <case w="1"><intersection rule="stop" turn="left"/></case>
          <case w="1"><intersection rule="stop" turn="right"/></case>
          <case w="1"><intersection rule="stop" turn="straight"/></case>
        </select>
        <line length="0.4"/>
      </sequence>

      <!-- one at which we yield -->
      <sequence>
        <line length="0.6"/>
        <select>
          <case w="1"><intersection rule="yield" turn="left"/></case>
          <case w="1"><intersection rule="yield" turn="right"/></case>
          <case w="1"><intersection rule="yield" turn="straight"/></case>
          <case w="1"><intersection rule="equal" turn="left"/></case>
          <case w="1"><intersection rule="equal" turn="right"/></case>
          <case w="1"><intersection rule="equal" turn="straight"/></case>
        </select>
        <line length="0.4"/>
      </sequence>

      <!-- and one at which we have the right of way -->
      <sequence>
        <line length="0.6"/>
        <select>
          <case w="1"><intersection rule="priority-yield" turn="left"/></case>
          <case w="1"><intersection rule="priority-yield" turn="straight"/></case>
          <case w="1"><intersection rule="priority-stop" turn="right"/></case>
          <case w="1"><intersection rule="priority-stop" turn="straight"/></case>
        </select>
        <line length="0.4"/>
      </sequence>

    </shuffle>
    <optional p="0.3">
      <select>
        <case w="1"><trafficSign type="stvo-205"/></case>
        <case w="1"><trafficSign type="stvo-206"/></case>
        <case w="1"><trafficSign type="stvo-209-10"/><leftArc radius="1" angle="45"/></case>
        <case w="1"><trafficSign type="stvo-209-20"/><rightArc radius="1" angle="45"/></case>
      </select>
    </optional>
    <line length="1"/>
  </sequence>
</template>
