<!-- Creating and changing objects. -->
<cases point="Writing" section="3.6.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema">
  <case name="new objects get uids of the server" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <keep name="version">//PLM_message[Object_uid='version']/New_object_uid</keep>
    <values of="//PLM_message/@xsi:type">Object_uid_changed_message, Object_uid_changed_message</values>
    <query xsi:type="svc:Object_by_uid_query"><uid>${version}</uid></query>
    <holds>//Item[@uid = $item and Id = 'CONFORMANCE-1']/Item_version[@uid = $version and Id = 'A']</holds>
  </case>

  <case name="attributes are replaced, and relationships are added" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name><plm:Description>First try</plm:Description>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="${item}">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Holder</plm:Name>
          <plm:Item_version uid="second"><plm:Id>B</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <values of="//PLM_message/Object_uid">second</values>
    <query xsi:type="svc:Object_by_uid_query">
      <Next_query xsi:type="svc:Item_version_query"/>
      <uid>${item}</uid>
    </query>
    <values of="//Item/Name">Holder</values>
    <lacks>//Item/Description</lacks>
    <values of="//Item_version/Id">A, B</values>
  </case>

  <case name="fill_result_list false asks for no messages" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>false</fill_result_list>
    </call>
    <lacks>//PLM_message</lacks>
    <query xsi:type="svc:Item_query"><Id>CONFORMANCE-1</Id></query>
    <created name="item">//Item/@uid</created>
  </case>

  <case name="Object_not_written_message for a reference to the wrong type" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
        <plm:Item_shape uid="shape"><plm:Described_object>item</plm:Described_object></plm:Item_shape>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <values of="//PLM_message[@xsi:type = 'Object_not_written_message']/Object_uid">shape</values>
  </case>
</cases>
